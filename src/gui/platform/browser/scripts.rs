//! The functions of the page's scripts, which document them.

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// A file that was chosen, dropped or stored.
    pub(super) type File;
    #[wasm_bindgen(method, getter)]
    pub(super) fn path(this: &File) -> String;
    #[wasm_bindgen(method, getter)]
    pub(super) fn bytes(this: &File) -> Vec<u8>;

    /// The files of one choice or drop, or why they were refused.
    pub(super) type Upload;
    #[wasm_bindgen(method, getter)]
    pub(super) fn files(this: &Upload) -> Vec<File>;
    #[wasm_bindgen(method, getter)]
    pub(super) fn error(this: &Upload) -> Option<String>;

    /// A copy of unsaved work.
    pub(super) type StoredCopy;
    #[wasm_bindgen(method, getter)]
    pub(super) fn name(this: &StoredCopy) -> String;
    #[wasm_bindgen(method, getter)]
    pub(super) fn text(this: &StoredCopy) -> String;
    /// In milliseconds since 1970.
    #[wasm_bindgen(method, getter)]
    pub(super) fn written(this: &StoredCopy) -> f64;
}

#[wasm_bindgen(raw_module = "./store.js")]
extern "C" {
    pub(super) fn take_stored_files() -> Vec<File>;
    pub(super) fn store_file(path: &str, bytes: &[u8]);
    pub(super) fn new_folder(kind: &str) -> String;
    pub(super) fn copies_left_behind() -> Vec<StoredCopy>;
    pub(super) fn copy_of_this_tab() -> Option<String>;
    pub(super) fn claim_new_copy() -> String;
    pub(super) fn claim_copy(name: &str) -> bool;
    pub(super) fn write_copy(name: &str, text: &str);
    pub(super) fn remove_copy(name: &str);
    /// Gives the cause as a string.
    pub(super) async fn first_failure() -> JsValue;
    pub(super) fn remembered(key: &str) -> Option<String>;
    pub(super) fn remember(key: &str, value: Option<&str>);
}

#[wasm_bindgen(raw_module = "./transfers.js")]
extern "C" {
    /// Gives an [`Upload`].
    pub(super) async fn choose(folder: bool) -> JsValue;
    /// Gives an [`Upload`].
    pub(super) async fn next_drop() -> JsValue;
    pub(super) fn download(name: &str, bytes: &[u8]);
}

#[wasm_bindgen(raw_module = "./page.js")]
extern "C" {
    pub(super) fn canvas() -> JsValue;
    pub(super) async fn next_task();
    pub(super) fn count_job(change: i32);
    pub(super) fn site() -> String;
    pub(super) fn fragment() -> String;
    pub(super) fn clear_fragment();
    pub(super) async fn fragment_changed();
    pub(super) fn set_title(title: &str);
    pub(super) fn set_fullscreen(on: bool);
    pub(super) fn set_at_risk(at_risk: bool);
    pub(super) fn copy_text(text: &str);
    /// Gives a string, or nothing if the browser refuses.
    pub(super) async fn clipboard_text() -> JsValue;
    pub(super) fn keep_key(key: &str, with_command: bool);
    pub(super) fn show_window();
    pub(super) fn show_failure(cause: &str);
}
