/** What a worker offers the program. `src/platform/browser/host.rs` imports this and the next as `host`. */
interface WorkerHost {
  panicked(message: string): void;
  /** With no bytes, it removes the file. */
  write(path: string, bytes?: Uint8Array<ArrayBuffer>): void;
  report(bytes: Uint8Array<ArrayBuffer>): void;
}

interface PageHost extends Omit<WorkerHost, "report"> {
  read(path: string): Uint8Array | undefined;
  /** In the store, both names change together or not at all. */
  rename(from: string, to: string): boolean;
  paths(): string[];
  lock(folder: string): boolean;
  storageFault(): string | undefined;
  choose(): Promise<string | undefined>;

  restart(worker: number, name: string): void;
  post(worker: number, bytes: Uint8Array<ArrayBuffer>): void;
  receive(worker: number): Mail | undefined;

  onWake(wake: () => void): void;
  wakeAfter(seconds: number): void;
  mayCopy(): boolean;
  address(): string;
  /** The title, the fragment that a reload opens, and whether leaving would lose work. */
  show(title: string, fragment: string, isAtRisk: boolean): void;
  /** Gives a screen reader one part of the window as text. */
  mirror(part: ReadingPart, text: string): void;
  /** The next link to open, or the name of a dropped file. */
  delivery(): string | undefined;
}

/** The problem with its results, what has just changed in that, the lesson's step, the focused control, or all labels. */
type ReadingPart = "problem" | "news" | "lesson" | "control" | "panels";

/** A report, the text of a panic, or `true` for an order that is done. */
type Mail = Uint8Array | string | true;
