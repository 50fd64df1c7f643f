export const ROLE_VARIABLE = 'CASTILE_WORKER_ROLE';

/** A `sole` worker serves alone. Of several, the `first` gives the warnings that all of them have. */
export type WorkerRole = 'sole' | 'first' | 'further';

export function hasRole(role: WorkerRole): boolean {
  return process.env[ROLE_VARIABLE] === role;
}
