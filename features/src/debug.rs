//! `Debug` for the public types whose contents are too large or too internal to print.

macro_rules! by_name {
    ($feature:literal, $module:ident: $($name:ident $(<$lifetime:lifetime>)?),+) => {$(
        #[cfg(feature = $feature)]
        impl std::fmt::Debug for crate::$module::$name $(<$lifetime>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )+};
}

by_name!("cloth", cloth: ClothFeature, ClothPacket, Cloths);
by_name!("egui", egui: EguiFeature, EguiOutput, EguiPacket, Inspector);
by_name!("light", light: Lighting, Lights);
by_name!("mesh", mesh: MaterialBuilder<'_>, MeshFeature, MeshPacket);
by_name!("sprite", sprite: SpriteFeature, SpritePacket, Sprites);
