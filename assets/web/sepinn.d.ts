// The program, which wasm-bindgen wraps as sepinn.js. `src/studio/app/page.rs` describes these.

export default function load(from: { module_or_path: WebAssembly.Module }): Promise<unknown>;
export function initSync(from: { module: WebAssembly.Module }): unknown;
export function start(canvas: HTMLCanvasElement, link?: string): Promise<void>;
export function serve(mail?: Uint8Array): number | undefined;
export function controls(): string;
export function seconds_of(job: string): number;
