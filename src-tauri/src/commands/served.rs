//! The windows that show pages of the local instance.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use tauri::webview::DownloadEvent;
use tauri::{AppHandle, Url, WebviewUrl, WebviewWindowBuilder};

use crate::error::Result;

/// Shows a page of the local instance in a window of its own, which can call no command.
#[tauri::command]
#[specta::specta]
pub async fn open_served_page(app: AppHandle, url: String, title: String) -> Result<()> {
    static OPENED: AtomicUsize = AtomicUsize::new(0);

    let url = Url::parse(&url)?;
    if url.scheme() != "http" || url.host_str() != Some("127.0.0.1") {
        return Err("Only pages of the local instance open in a window.".into());
    }
    let label = format!("served-{}", OPENED.fetch_add(1, Ordering::Relaxed));
    WebviewWindowBuilder::new(&app, label, WebviewUrl::External(url))
        .title(title)
        .inner_size(1200.0, 800.0)
        .prevent_overflow()
        .on_download(|_, event| {
            announce_download(event);
            true
        })
        .build()?;
    Ok(())
}

/// A web view saves a download without a word, so this says where it went.
fn announce_download(event: DownloadEvent) {
    // On Linux, every served window hears of each download.
    static ANNOUNCED: Mutex<Option<(Url, Option<PathBuf>)>> = Mutex::new(None);

    let DownloadEvent::Finished { url, path, success } = event else { return };
    let download = (url, path.clone());
    if ANNOUNCED.lock().replace(download.clone()) == Some(download) {
        return;
    }
    let outcome = match path {
        _ if !success => "The download failed.".to_owned(),
        Some(path) => format!("Saved as {}", path.display()),
        None => "Saved in your downloads folder.".to_owned(),
    };
    let dialog = rfd::AsyncMessageDialog::new().set_title("Download").set_description(outcome);
    tauri::async_runtime::spawn(async move { dialog.show().await });
}
