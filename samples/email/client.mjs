// Calls a service from its WSDL file. `location` takes the place of the address in that file.
import { getService, ValidationError } from 'castile';

const location = `http://127.0.0.1:${process.env.PORT || 8080}/EmailService`;
const email = await getService('../../wsdl/Email.wsdl', 'binding.soap', { location });

console.log(await email.send('ada@example.org', 'Lunch', 'Fish & chips at noon?'));

// A request that breaks the schema is never sent.
try {
  await email.send('ada', 'Lunch', 'Fish & chips at noon?');
} catch (error) {
  if (!(error instanceof ValidationError)) throw error;
  console.log(error.message);
}
