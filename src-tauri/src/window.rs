//! The main window: the only one that may call commands, and so one that never leaves the app's own pages.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use serde::Serialize;
use tauri::{App, DragDropEvent, Manager, Url, WebviewUrl, WebviewWindow, WebviewWindowBuilder, WindowEvent};
use tauri_specta::Event;

pub const MAIN: &str = "main";

/// A page that has not heard a request to close in this long is taken to be stuck.
const PATIENCE: Duration = Duration::from_secs(3);

/// When the user first asked to close the window, if the page has yet to say that it heard.
pub static UNHEARD_CLOSE: Mutex<Option<Instant>> = Mutex::new(None);

/// The user asked to close the window. The UI settles unsaved work and then calls `quit`.
#[derive(Clone, Serialize, specta::Type, Event)]
pub struct CloseRequested;

#[derive(Clone, Serialize, specta::Type, Event)]
pub struct MenuChosen(pub String);

/// Files were dropped at this point of the page, in CSS pixels.
#[derive(Clone, Serialize, specta::Type, Event)]
pub struct FilesDropped {
    paths: Vec<PathBuf>,
    x: i32,
    y: i32,
}

/// Whether files are being dragged over the window.
#[derive(Clone, Serialize, specta::Type, Event)]
pub struct FilesHovering(bool);

pub fn open(app: &App) -> tauri::Result<()> {
    let window = WebviewWindowBuilder::new(app, MAIN, WebviewUrl::default())
        .title("Inlay")
        .inner_size(1440.0, 900.0)
        .min_inner_size(1100.0, 700.0)
        .prevent_overflow()
        .center()
        .enable_clipboard_access()
        .on_navigation(is_own_page)
        .build()?;

    window.on_menu_event(|window, event| tell(window.app_handle(), MenuChosen(event.id.0)));
    window.clone().on_window_event(move |event| forward(&window, event));
    Ok(())
}

/// Sends an event to the main window. Sending only fails once the window has gone, when nobody is left to tell.
pub fn tell(app: &tauri::AppHandle, event: impl Event + Serialize + Clone) {
    event.emit_to(app, MAIN).ok();
}

fn is_own_page(url: &Url) -> bool {
    url.scheme() == "tauri" || url.host_str() == Some("tauri.localhost")
}

fn forward(window: &WebviewWindow, event: &WindowEvent) {
    let app = window.app_handle();
    match event {
        WindowEvent::CloseRequested { api, .. } => {
            api.prevent_close();
            // Unsaved work is in its drafts, and comes back at the next launch.
            if UNHEARD_CLOSE.lock().get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                app.exit(0);
            }
            tell(app, CloseRequested);
        }
        WindowEvent::DragDrop(DragDropEvent::Enter { .. }) => tell(app, FilesHovering(true)),
        WindowEvent::DragDrop(DragDropEvent::Leave) => tell(app, FilesHovering(false)),
        WindowEvent::DragDrop(DragDropEvent::Drop { paths, position }) => {
            // Only Windows reports the position in physical pixels.
            let scale = if cfg!(windows) { window.scale_factor().unwrap_or(1.0) } else { 1.0 };
            let position = position.to_logical::<i32>(scale);
            tell(app, FilesHovering(false));
            tell(app, FilesDropped { paths: paths.clone(), x: position.x, y: position.y });
        }
        _ => {}
    }
}
