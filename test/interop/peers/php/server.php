<?php
// A router for `php -S` that serves each contract with SoapServer, at /name/1.1 and /name/1.2.
require __DIR__ . '/graphs.php';

class Animal { public $name; }
class Dog extends Animal { public $tricks; }

class Rpc
{
    private string $token;

    /** SoapServer hands a header to the method of its name, and sends the result as a header. */
    public function Session($session)
    {
        $this->token = $session->token;
        return new SoapHeader('urn:interop:stock', 'Session', (object) ['token' => "$session->token+"]);
    }

    protected function take($item, $amount, $note): array
    {
        if ($amount > $item->count) {
            $detail = (object) ['sku' => $item->sku, 'missing' => $amount - $item->count];
            throw new SoapFault('Server', 'out of stock', null, $detail, 'Shortage');
        }
        $item->count -= $amount;
        return ['ticket' => "$this->token:$item->sku", 'item' => $item, 'note' => "$note!"];
    }

    public function reserve(...$parts) { return $this->take(...$parts); }
}

class Wrapped extends Rpc
{
    public function reserve(...$parts) { return $this->take(...(array) $parts[0]); }
}

class Bare extends Wrapped {}

class Multipart extends Rpc {}

class Encoded extends Rpc
{
    public function reverse($words) { return array_reverse($words); }
    public function reverseRows($rows) { return array_map('array_reverse', $rows); }
    public function transpose($grid) { return array_map(null, ...$grid); }
    public function identify($links) { return identify($links); }
    public function ring($words) { return ring($words); }
    public function echoAny($value) { return $value; }
}

class Samples
{
    public function inspect($request)
    {
        $sample = $request->sample;
        $phone = property_exists($sample, 'phone') ? $sample->phone ?? 'nil' : 'absent';
        $seen = [strtotime($sample->at), bin2hex($sample->bytes), $sample->text, array_sum($sample->numbers ?? []), $phone, get_class($sample->animal)];
        return ['seen' => implode('|', $seen), 'sample' => $sample];
    }

    public function announce($request) { file_put_contents(getenv('NOTICE_FILE'), $request->text); }
    public function lastNotice() { return ['text' => file_get_contents(getenv('NOTICE_FILE'))]; }
    public function crash() { throw new SoapFault('Server', 'it broke'); }
}

$contracts = __DIR__ . '/../../contracts';
$path = parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH);
[, $name, $version] = explode('/', $path);
if ($_SERVER['REQUEST_METHOD'] === 'GET') {
    header('Content-Type: text/xml');
    $text = file_get_contents($version === 'stock.xsd' ? "$contracts/stock.xsd" : "$contracts/$name.wsdl");
    echo str_replace('http://127.0.0.1/unset', "http://{$_SERVER['HTTP_HOST']}$path", $text);
    return;
}
$server = new SoapServer("$contracts/$name.wsdl", [
    'soap_version' => $version === '1.2' ? SOAP_1_2 : SOAP_1_1,
    'cache_wsdl' => WSDL_CACHE_NONE,
    'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
    'classmap' => ['Animal' => 'Animal', 'Dog' => 'Dog'],
]);
$server->setClass(ucfirst($name));
$server->handle();
