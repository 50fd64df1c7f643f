type Loader = () => Promise<object>;

const loaders = new Map<string, Loader>();

/**
 * A component's `import 'castile'` must give the copy that runs it, even where none is installed beside it. The
 * package's entry points register here how they are loaded, since the loader of components cannot import them.
 */
export function provideEntryPoints(byName: Readonly<Record<string, Loader>>): void {
  for (const [name, load] of Object.entries(byName)) loaders.set(name, load);
}

export async function loadEntryPoints(): Promise<Record<string, object>> {
  return Object.fromEntries(await Promise.all([...loaders].map(async ([name, load]) => [name, await load()])));
}
