/** A component whose faults and subtypes can only be told apart by their classes. */
export const DEPOT = {
  'errors.ts': `export class OutOfStock extends Error { left = 0; }
    export default class Discontinued extends Error { left = -1; }
    export class Recalled extends OutOfStock {}
    export class DriverError extends Error { left = 7; }`,
  'Depot.ts': `import { SoapFault } from 'castile';
    import Discontinued, { DriverError, OutOfStock, Recalled } from './errors';

    export class Parcel { weight = 1; }
    export class Letter extends Parcel {}
    export class Crate extends Parcel { private code = 'x'; }
    export class Closed extends SoapFault<{ until: string }> {}

    /**
     * @service
     * @binding.soap
     */
    export class Depot {
      /**
       * @throws {OutOfStock}
       * @throws {Discontinued}
       * @throws {Closed}
       */
      reserve(item: string): void {
        if (item === 'ink') throw new OutOfStock('none left');
        if (item === 'quill') throw new Discontinued('no longer made');
        if (item === 'wax') throw new Recalled('it melts');
        if (item === 'seal') throw new Closed({ reason: 'at lunch', detail: { until: 'two' } });
        throw new DriverError('password rejected');
      }
      parcels(): Parcel[] { return [new Parcel(), new Letter(), new Crate()]; }
      letter(): Letter { return new Letter(); }
      crate(): Crate { return new Crate(); }
    }`,
  'report.ts': `export async function report(depot: any): Promise<string> {
      const lines = [];
      for (const item of ['ink', 'quill', 'wax', 'seal', 'other']) {
        const { faultName, reason, detail } = await depot.reserve(item).catch((error: unknown) => error);
        lines.push(faultName ? [faultName, reason, JSON.stringify(detail)].join(' | ') : reason.split(';')[0]);
      }
      return [...lines, (await depot.parcels()).map((parcel: any) => parcel.getTypeName()).join()].join('\\n');
    }`,
};

/** What `report` gives for a proxy to it. */
export const DEPOT_REPORT = `OutOfStock | none left | {"left":0}
Discontinued | no longer made | {"left":-1}
OutOfStock | it melts | {"left":0}
Closed | at lunch | {"until":"two"}
Internal error
Parcel,Letter,Crate`;
