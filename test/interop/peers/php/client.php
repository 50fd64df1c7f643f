<?php
// Calls Castile's services with SoapClient and prints a report. Arguments: the base URL and the SOAP version.
require __DIR__ . '/graphs.php';

class Animal { public $name; }
class Dog extends Animal { public $tricks; }
class Card { public $digits; }
class Transfer { public $iban; }

function connect(string $name): SoapClient
{
    [, $base, $version] = $GLOBALS['argv'];
    $classes = ['Animal', 'Dog', 'Card', 'Transfer'];
    return new SoapClient("$base/$name?wsdl", [
        'soap_version' => $version === '1.2' ? SOAP_1_2 : SOAP_1_1,
        'cache_wsdl' => WSDL_CACHE_NONE,
        'features' => SOAP_SINGLE_ELEMENT_ARRAYS,
        'classmap' => array_combine($classes, $classes),
    ]);
}

function plain($value)
{
    if (is_object($value)) return (object) plain((array) $value);
    if (is_array($value)) return array_map('plain', $value);
    return is_string($value) || $value === null ? $value : json_encode($value);
}

function make(string $class, array $fields): object
{
    $object = new $class();
    foreach ($fields as $name => $value) $object->$name = $value;
    return $object;
}

function typed(object $value): array
{
    return ['type' => get_class($value), ...(array) $value];
}

function faultOf(callable $call)
{
    try {
        return $call();
    } catch (SoapFault $fault) {
        $detail = isset($fault->detail) ? ['detail' => current((array) $fault->detail)] : [];
        return ['code' => preg_replace('/^.*:/', '', $fault->faultcode), 'reason' => $fault->getMessage(), ...$detail];
    }
}

function reserve(string $style, int $amount): array
{
    $parts = ['item' => ['sku' => 'A-1', 'count' => 2 ** 53 + 3, 'price' => '19.90'], 'amount' => $amount, 'note' => 'soon'];
    $arguments = in_array($style, ['Wrapped', 'Bare']) ? [$parts] : array_values($parts);
    $session = new SoapHeader('urn:interop:stock', 'Session', ['token' => 't'], true);
    $reply = connect($style)->__soapCall('reserve', $arguments, null, $session, $headers);
    return [...(array) $reply, 'token' => $headers['Session']->token];
}

$showcase = connect('Showcase');
$encoded = connect('Encoded');
$values = [
    'highest' => PHP_INT_MAX,
    'lowest' => PHP_INT_MIN,
    'count' => -2 ** 31,
    'ratio' => 0.1,
    'price' => '12345678901234567890.00000001',
    'flag' => true,
    'text' => " <a> & \"é\" 😀\n",
    'at' => '2024-02-29T23:59:58+05:30',
    'day' => '2024-02-29',
    'bytes' => "\x00\xff\x10",
    'colour' => 'green',
    'size' => 'extra large',
];

$scenarios = [
    'values sent' => fn() => $showcase->showValues(['values' => $values])->showValuesReturn,
    'values received' => function () use ($showcase, $values) {
        $echo = $showcase->echoValues(['values' => $values])->echoValuesReturn;
        $echo->bytes = bin2hex($echo->bytes);
        return $echo;
    },
    'arrays' => fn() => array_map(fn($numbers) => $showcase->doubled(['numbers' => $numbers])->doubledReturn ?? [], [[], [1], [1, 2, 3]]),
    'nested arrays' => fn() => array_map(fn($row) => $row->item ?? [], $showcase->rows(['count' => 3])->rowsReturn),
    'nil sent' => fn() => array_map(
        fn($phone) => $showcase->showContact(['contact' => ['name' => 'x', ...$phone]])->showContactReturn,
        [['phone' => null], [], ['phone' => '']],
    ),
    'nil received' => fn() => $showcase->contacts()->contactsReturn,
    'inheritance' => fn() => array_map(
        fn($animal) => typed($showcase->train(['animal' => $animal])->trainReturn),
        [make('Animal', ['name' => 'Tom']), make('Dog', ['name' => 'Rex', 'tricks' => 2])],
    ),
    'union' => fn() => array_map(
        fn($payment) => typed($showcase->otherWay(['payment' => $payment])->otherWayReturn),
        [make('Card', ['digits' => '42']), make('Transfer', ['iban' => 'DE43'])],
    ),
    'generic' => fn() => $showcase->firstPage(['names' => ['a', 'b', 'c']])->firstPageReturn,
    'recursion' => fn() => $showcase->mirror([
        'tree' => ['label' => 'root', 'branches' => [['label' => 'a', 'branches' => [['label' => 'leaf']]], ['label' => 'b']]],
    ])->mirrorReturn,
    'holders' => fn() => $showcase->swap(['left' => 'L', 'step' => 2, 'right' => 'R', 'turns' => 5]),
    'headers' => function () use ($showcase) {
        $reply = $showcase->__soapCall('greet', [[]], null, new SoapHeader('http://Showcase', 'Caller', ['name' => 'Ada']), $headers);
        return [$reply->greetReturn, $headers['Served']->name];
    },
    'one-way' => function () use ($showcase) {
        $showcase->announce(['text' => 'closing']);
        return $showcase->takeNotices()->takeNoticesReturn;
    },
    'declared fault' => fn() => faultOf(fn() => $showcase->withdraw(['account' => 'main', 'amount' => '0.10'])),
    'undeclared exception' => fn() => faultOf(fn() => $showcase->crash()),
    'invalid request' => fn() => faultOf(fn() => $showcase->showContact(['contact' => ['name' => 'far too long a name']])),
    'anonymous types' => fn() => connect('Weather')
        ->getTemperature(['areas' => ['area' => [['state' => 'Ohio'], ['state' => 'Texas']]]])->getTemperatureReturn,
    'encoded arrays' => fn() => array_map(fn($words) => $encoded->reverse($words), [[], ['a'], ['a', null, '', '<c>']]),
    'encoded nested arrays' => fn() => $encoded->reverseRows([[1, 2, 3], [], [4]]),
    'encoded grid' => fn() => $encoded->transpose([[1, 2, 3], [4, 5, 6]]),
    'encoded graph sent' => fn() => $encoded->identify(ring(['a', 'b', 'c'])),
    'encoded graph received' => function () use ($encoded) {
        $links = $encoded->ring(['a', 'b', 'c']);
        return [array_column($links, 'label'), identify($links)];
    },
    'encoded untyped values' => fn() => array_map(
        fn($value) => json_encode($encoded->echoAny($value)),
        ['text', 7, 1.5, true, null, [1, 2], ['a', 1], [[1], [2, 3]], (object) ['a' => 1, 'b' => 'x'], ['key' => 'value']],
    ),
];
foreach (['Wrapped', 'Bare', 'Multipart', 'Rpc', 'Encoded'] as $style) {
    $scenarios[$style] = fn() => reserve($style, 2);
    $scenarios["$style fault"] = fn() => faultOf(fn() => reserve($style, PHP_INT_MAX));
}

echo json_encode(array_map(function ($scenario) {
    try {
        return plain($scenario());
    } catch (Throwable $error) {
        return ['error' => $error->getMessage()];
    }
}, $scenarios));
