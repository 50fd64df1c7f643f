// Calls one service in two ways, with the same code: in this process, and over SOAP.
import { getService } from 'castile';

/** @import { ServiceProxy } from 'castile' */
/** @import { WeatherService } from './WeatherService.js' */

const base = `http://127.0.0.1:${process.env.PORT || 8080}`;

await report('local', await getService('./WeatherService.ts'));
await report('SOAP', await getService(`${base}/WeatherService?wsdl`));

/**
 * @param {string} label
 * @param {ServiceProxy<WeatherService>} weather
 */
async function report(label, weather) {
  const { entry } = await weather.getTemperature({ area: [{ state: 'CA' }, { state: 'NY' }] });
  for (const { state, temperature } of entry) console.log(`${label}: ${state} ${temperature}`);
}
