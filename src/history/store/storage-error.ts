/** Faults of the file or the platform. They are told by their codes alone, since an error's text may quote a user's. */

export class StorageError extends Error {
  /** After a lasting fault, nothing more is tried. */
  constructor(
    message: string,
    readonly isLasting: boolean,
  ) {
    super(message);
  }
}

/** `codes` are SQLite's primary result codes, and the file system's. */
const FAULTS = {
  damaged: {
    codes: [11, 26],
    text: 'is damaged, or is no database. Set another file, or move it away and restart the flow.',
  },
  gone: { codes: [], text: 'was deleted, moved or replaced while it was in use. Restart the flow.' },
  locked: { codes: [5, 6, 15], text: 'is locked by another program.' },
  full: { codes: [13, 'ENOSPC'], text: 'cannot grow, because the disk is full.' },
  io: { codes: [10], text: 'cannot be read or written. The disk may be full or faulty.' },
  closed: { codes: [3, 8, 14], text: 'cannot be opened for writing. Check its folder and its permissions.' },
};
export type Fault = keyof typeof FAULTS;

export const fileNamed = (path: string): string => `The history file ${JSON.stringify(path)}`;

export const storageError = (path: string, fault: Fault): StorageError =>
  new StorageError(`${fileNamed(path)} ${FAULTS[fault].text}`, fault === 'damaged' || fault === 'gone');

/** Runs a call to SQLite or the file system. An error with no known code becomes `otherwise`, or stays as it is. */
export function explaining<Result>(path: string, call: () => Result, otherwise?: Fault): Result {
  try {
    return call();
  } catch (error) {
    const { rawCode, code } = error as { rawCode?: number; code?: string };
    const primary = rawCode === undefined ? code : rawCode & 0xff;
    const fault = (Object.keys(FAULTS) as Fault[]).find((name) =>
      FAULTS[name].codes.some((listed) => listed === primary),
    );
    const known = fault ?? otherwise;
    throw known ? storageError(path, known) : error;
  }
}
