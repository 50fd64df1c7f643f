import { hostService } from 'castile/testing';
import { Door } from './Door.js';
import { contract } from './generated/door.contract.js';

const { proxy } = await hostService({ contract, implementation: Door });
await proxy.open().catch((fault) => console.log(fault.faultName, fault.reason));
