<?php
// A router for `php -S`: a service that returns its database's rows as they are, one of them twice.
class Loose
{
    public function get()
    {
        $row = (object) [
            'created' => '2024-05-06 07:08:09',
            'shipped' => '0000-00-00',
            'changed' => (new DateTime('2024-05-06T07:08:09+02:00'))->format(DATE_ISO8601),
            'total' => number_format(1234.5, 2),
            'count' => 3000000000,
        ];
        return ['row' => [$row, $row]];
    }
}

$server = new SoapServer(getenv('WSDL'), ['cache_wsdl' => WSDL_CACHE_NONE]);
$server->setClass(Loose::class);
$server->handle();
