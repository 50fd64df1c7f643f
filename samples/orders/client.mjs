// Passes an INOUT parameter: after the call, the holder has what the service sent back.
import { getService, Holder } from 'castile';

const base = `http://127.0.0.1:${process.env.PORT || 8080}`;
const orders = await getService(`${base}/OrderService?wsdl`, { timeout: 30_000 });

for (const total of ['50.00', '2500.00']) {
  const order = new Holder({ orderId: 7, total });
  await orders.reviewOrder(order);
  console.log(JSON.stringify(order.value));
}
