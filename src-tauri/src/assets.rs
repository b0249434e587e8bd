//! Where the UI's files come from: the binary itself when optimised, the disk in a debug build.

#[cfg(not(debug_assertions))]
pub fn context() -> tauri::Context {
    tauri::generate_context!()
}

#[cfg(debug_assertions)]
pub fn context() -> tauri::Context {
    tauri::generate_context!(assets = disk::Folder::from_environment())
}

#[cfg(debug_assertions)]
mod disk {
    use std::borrow::Cow;
    use std::path::{Component, Path, PathBuf};

    use tauri::utils::assets::{AssetKey, AssetsIter, CspHash};

    pub struct Folder(PathBuf);

    impl Folder {
        pub fn from_environment() -> Self {
            let checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../ui/dist");
            Self(std::env::var_os("INLAY_UI").map_or_else(checkout, PathBuf::from))
        }
    }

    impl tauri::Assets<tauri::Wry> for Folder {
        fn get(&self, key: &AssetKey) -> Option<Cow<'_, [u8]>> {
            let path = Path::new(key.as_ref().trim_start_matches('/'));
            if !path.components().all(|part| matches!(part, Component::Normal(_))) {
                return None;
            }
            std::fs::read(self.0.join(path)).ok().map(Cow::Owned)
        }

        fn iter(&self) -> Box<AssetsIter<'_>> {
            Box::new(std::iter::empty())
        }

        fn csp_hashes(&self, _page: &AssetKey) -> Box<dyn Iterator<Item = CspHash<'_>> + '_> {
            Box::new(std::iter::empty())
        }
    }
}
