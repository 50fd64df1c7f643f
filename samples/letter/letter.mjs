// Fills in a form letter with XmlDas, and prints it. It needs no server.
import { XmlDas } from 'castile';

/** @import { DataObject, XmlDocument } from 'castile' */
/** @typedef {{ name: string, product: string, refund?: string }} Body */
/** @typedef {{ date?: string, body: DataObject<Body>, enclosures?: Record<string, unknown> }} Letter */

const das = await XmlDas.create(new URL('letter.xsd', import.meta.url), new URL('voucher.xsd', import.meta.url));
/** @type {XmlDocument<Letter>} */
const document = await das.loadFile(new URL('template.xml', import.meta.url));
const letter = document.getRootDataObject();
letter.date = '2026-03-01';

// Mixed content: an assignment keeps the element's place among the text, and the sequence adds more of both.
letter.body.name = 'Zoë';
letter.body.product = 'salt & pepper mill';
const sequence = letter.body.getSequence();
sequence.insertText(' We have refunded ');
sequence.insert('refund', '4.90');
sequence.insertText(' euros.');

// An open type: no schema declares `gift`, so it is written with the type of its value.
const voucher = das.createDataObject('urn:vouchers', 'Voucher');
voucher.code = 'SORRY-10';
voucher.amount = '10.00';
letter.createDataObject('enclosures').gift = voucher;

process.stdout.write(das.saveString(document, 2));
