import { getService } from 'castile';

const calculator = await getService(`http://127.0.0.1:${process.env.PORT || 8080}/Calculator?wsdl`);
console.log(`The mean of 1, 2 and 4 is ${await calculator.mean([1, 2, 4])}`);
