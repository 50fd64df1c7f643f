import type { FastifyInstance } from 'fastify';

const LONGEST_STEP = 500;

/**
 * Makes an application's start wait for `work`, and then runs `finish`. Fastify fails any one step of a start that
 * outlasts its `pluginTimeout`, and the compiler or an `@init` may take longer. So the wait is cut into shorter steps.
 * @param onSlow Is called once, when the timeout would have passed.
 */
export async function waitInSteps<Result>(
  app: FastifyInstance,
  work: Promise<Result>,
  { finish, onSlow }: { finish(result: Result): Promise<void>; onSlow(): void },
): Promise<void> {
  const timeout = app.initialConfig.pluginTimeout ?? 0;
  if (timeout <= 0) return finish(await work);
  const done = work.then((result) => ({ result }));
  const started = Date.now();
  let isFinished = false;
  let hasWarned = false;
  const step = async (): Promise<void> => {
    if (isFinished) return;
    // A step gets the time that is left to the one which adds it, so the next is added before any has passed.
    app.after(async (error) => (error ? Promise.reject(error) : step()));
    let timer: NodeJS.Timeout | undefined;
    const pause = new Promise<undefined>((resolve) => {
      timer = setTimeout(() => resolve(undefined), Math.min(timeout / 4, LONGEST_STEP));
    });
    const outcome = await Promise.race([done, pause]).finally(() => clearTimeout(timer));
    isFinished = outcome !== undefined;
    if (outcome) return finish(outcome.result);
    if (!hasWarned && Date.now() - started >= timeout) {
      hasWarned = true;
      onSlow();
    }
  };
  return step();
}
