let collect: (() => void) | undefined;

/** Runs a full collection. Returns false where the runtime offers no way. */
export function collectGarbage(): boolean {
  try {
    collect ??= globalThis.gc;
    if (!collect) {
      const v8 = process.getBuiltinModule('node:v8');
      v8.setFlagsFromString('--expose-gc');
      collect = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
      v8.setFlagsFromString('--no-expose-gc');
    }
    collect();
    return true;
  } catch {
    return false;
  }
}
