// Every entry point that can run a component imports this.
import { provideEntryPoints } from '../support/entry-points.js';

provideEntryPoints({
  castile: () => import('../index.js'),
  'castile/security': () => import('../security/index.js'),
});
