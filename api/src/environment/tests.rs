use std::collections::HashMap;

use super::*;

/// A folder that holds a made-up SDK and a cache, and the variables that point at them.
struct Machine {
    root: PathBuf,
    variables: HashMap<&'static str, OsString>,
}

impl Machine {
    fn new(name: &str) -> Self {
        let root = env::temp_dir().join(format!("stagger-{name}-{}", process::id()));
        let libraries = root.join("sdk").join("lib");
        fs::create_dir_all(&libraries).unwrap();
        fs::write(libraries.join(SWIFTSHADER_MANIFEST), "").unwrap();
        for stem in ["vk_swiftshader", "VkLayer_khronos_validation"] {
            let file = format!("{}{stem}{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
            fs::write(libraries.join(file), "").unwrap();
        }
        let variables =
            HashMap::from([("VULKAN_SDK", root.join("sdk").into()), ("XDG_CACHE_HOME", root.join("cache").into())]);
        Self { root, variables }
    }

    /// Sets what `wanted` asks for, and returns the names that changed.
    fn apply(&mut self, wanted: &LoaderEnvironment) -> Vec<&'static str> {
        let host = Host(&|name| self.variables.get(name).cloned());
        let changes = wanted.variables_in(&host).unwrap();
        let names = changes.iter().map(|change| change.0).collect();
        self.variables.extend(changes);
        names
    }

    fn list(&self, name: &str) -> Vec<PathBuf> {
        env::split_paths(&self.variables[name]).collect()
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.root).unwrap();
    }
}

#[test]
fn the_sdk_comes_first_and_a_second_pass_changes_nothing() {
    let mut machine = Machine::new("sdk");
    let extra = machine.root.join("layers");
    let wanted = LoaderEnvironment::new().swiftshader().validation().layer_folder(&extra);
    assert_eq!(machine.apply(&wanted).len(), 4);
    let driver = machine.root.join("sdk/lib").join(SWIFTSHADER_MANIFEST);
    assert_eq!(machine.list("VK_ADD_DRIVER_FILES"), [driver]);
    let layers = machine.list("VK_ADD_LAYER_PATH");
    assert!(layers[0].starts_with(machine.root.join("cache")));
    assert_eq!(layers[1], extra);
    let manifest = layers[0].join("VkLayer_khronos_validation.json");
    let text = fs::read_to_string(&manifest).unwrap();
    assert!(text.contains("stagger-sdk-"), "{text}");

    fs::write(&manifest, "damaged").unwrap();
    assert_eq!(machine.apply(&wanted), [""; 0]);
    assert_eq!(fs::read_to_string(&manifest).unwrap(), text);
}

#[test]
fn what_the_user_set_is_kept() {
    for drivers in ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"] {
        let mut machine = Machine::new(drivers);
        machine.variables.extend([
            (drivers, "mine.json".into()),
            ("VK_LAYER_PATH", "mine".into()),
            ("VK_LAYER_VALIDATE_SYNC", "0".into()),
        ]);
        let changed = machine.apply(&LoaderEnvironment::new().swiftshader().validation());
        assert_eq!(changed, ["VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC", "VK_LAYER_PATH"]);
        let layers = machine.list("VK_LAYER_PATH");
        assert_eq!((layers.len(), &*layers[0]), (2, Path::new("mine")));
    }
}

#[test]
fn a_cache_that_cannot_be_written_gives_way_to_the_next() {
    let mut machine = Machine::new("unwritable");
    fs::write(machine.root.join("cache"), "a file, not a folder").unwrap();
    let home = machine.root.join("home");
    machine.variables.insert("HOME", home.clone().into());
    machine.apply(&LoaderEnvironment::new().validation());
    assert!(machine.list("VK_ADD_LAYER_PATH")[0].starts_with(home));
}

#[test]
fn a_windows_path_is_escaped_in_the_manifest() {
    let manifest = validation_manifest(Path::new(r"C:\Vulkan SDK\layer.dll"));
    assert!(manifest.contains(r#""C:\\Vulkan SDK\\layer.dll""#));
}

#[test]
fn a_program_is_relaunched_once_even_if_its_wishes_keep_changing() {
    const CHILD: &str = "STAGGER_TEST_RELAUNCH";
    if env::var_os(CHILD).is_some() {
        let folders = env::var_os("VK_ADD_LAYER_PATH").map_or(0, |list| env::split_paths(&list).count());
        println!("started with {folders} folders");
        assert!(folders < 2);
        LoaderEnvironment::new().relaunch().unwrap();
        LoaderEnvironment::new().layer_folder(format!("layers-{folders}")).relaunch().unwrap();
        process::exit(7);
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["a_program_is_relaunched_once", "--nocapture"])
        .env(CHILD, "1")
        .env_remove("VK_LAYER_PATH")
        .env_remove("VK_ADD_LAYER_PATH")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert_eq!(printed.matches("started with").count(), 2, "{printed}");
    assert!(printed.contains("started with 1 folders"));
    assert_eq!(output.status.code(), Some(7));
}
