//! The Stagger showcase and glTF viewer.
