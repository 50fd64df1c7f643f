import { cached, isThenable } from '../support/objects.js';

type Listener = Parameters<AbortSignal['addEventListener']>[1];

/** A signal that follows `source`. What its listeners throw or reject goes to `onError`, where Node would end the process. */
export function guardedSignal(source: AbortSignal, onError: (error: unknown) => void): AbortSignal {
  const controller = new AbortController();
  if (source.aborted) controller.abort(source.reason);
  else source.addEventListener('abort', () => controller.abort(source.reason), { once: true });

  const { signal } = controller;
  const guards = new WeakMap<Listener, Listener>();
  const guarded = (listener: Listener): Listener =>
    listener &&
    cached(guards, listener, () => (event: Event) => {
      try {
        const result: unknown =
          typeof listener === 'function' ? listener.call(signal, event) : listener.handleEvent(event);
        if (isThenable(result)) result.then(undefined, onError);
      } catch (error) {
        onError(error);
      }
    });
  for (const name of ['addEventListener', 'removeEventListener'] as const) {
    const method = signal[name];
    const value = (type: string, listener: Listener, options?: object): void =>
      Reflect.apply(method, signal, [type, guarded(listener), options]);
    Object.defineProperty(signal, name, { value, configurable: true, writable: true });
  }
  return signal;
}
