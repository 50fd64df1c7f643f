/**
 * Answers for Email.wsdl. It delivers nothing, and only returns a receipt.
 * @service
 * @binding.soap
 * @wsdl ../../wsdl/Email.wsdl
 */
export class EmailService {
  send(to: string, subject: string, body: string): string {
    return `accepted "${subject}" for ${to} (${body.length} characters)`;
  }
}
