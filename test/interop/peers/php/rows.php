<?php
// A router for `php -S`: a service with an encoded array of any length. With a negative one, it has one object twice.
class Rows
{
    public function rows($count)
    {
        $row = fn ($id) => (object) ['id' => $id, 'text' => "é <$id>"];
        return $count < 0 ? array_fill(0, 2, $row(1)) : array_map($row, range(1, $count));
    }
}

$server = new SoapServer(getenv('WSDL'), ['cache_wsdl' => WSDL_CACHE_NONE]);
$server->setClass(Rows::class);
$server->handle();
