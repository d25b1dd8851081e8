//! What the scripts offer, as `assets/web/host.d.ts` describes it. A worker has only the first
//! three.

use wasm_bindgen::prelude::{Closure, JsValue, wasm_bindgen};

#[wasm_bindgen(js_namespace = host)]
extern "C" {

    pub(crate) fn panicked(message: &str);
    pub(super) fn write(path: &str, bytes: Option<Vec<u8>>);
    pub(super) fn report(bytes: Vec<u8>);

    pub(super) fn read(path: &str) -> Option<js_sys::Uint8Array>;
    pub(super) fn rename(from: &str, to: &str) -> bool;
    pub(super) fn paths() -> Vec<String>;
    pub(super) fn lock(folder: &str) -> bool;

    pub(super) fn restart(worker: usize, name: &str);
    pub(super) fn post(worker: usize, bytes: Vec<u8>);
    /// The value is the bytes of a report, the text of a panic, `true` for an order that is done,
    /// or nothing.
    pub(super) fn receive(worker: usize) -> JsValue;
    #[wasm_bindgen(js_name = wakeAfter)]
    pub(super) fn wake_after(seconds: f64);

    #[wasm_bindgen(js_name = onWake)]
    fn on_wake(wake: JsValue);
    #[wasm_bindgen(js_name = mayCopy)]
    pub(crate) fn may_copy() -> bool;
    pub(crate) fn address() -> String;
    pub(crate) fn show(title: &str, link: &str, is_at_risk: bool);
    pub(crate) fn mirror(part: &str, text: &str);
    pub(crate) fn delivery() -> Option<String>;
    pub(crate) fn choose() -> js_sys::Promise;
    #[wasm_bindgen(js_name = storageFault)]
    pub(crate) fn storage_fault() -> Option<String>;
}

/// `wake` is called whenever a report, a file or a link has come.
pub(super) fn listen(wake: impl Fn() + 'static) {
    on_wake(Closure::<dyn Fn()>::new(wake).into_js_value());
}
