// Calls a service that calls two others: one in its own process, and one over SOAP.
import { getService } from 'castile';

const base = `http://127.0.0.1:${process.env.PORT || 8080}`;
const quotes = await getService(`${base}/StockQuoteService?wsdl`);

console.log(JSON.stringify(await quotes.getQuote('ACME', 'EUR')));
