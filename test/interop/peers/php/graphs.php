<?php
// Linked values, for both sides of the encoded contract.

/** Links that form a ring, with the first once more at the end. */
function ring(array $words): array
{
    $links = array_map(fn($word) => (object) ['label' => $word], $words);
    foreach ($links as $index => $link) {
        $link->next = $links[($index + 1) % count($links)];
    }
    return [...$links, $links[0]];
}

/** For each link, the index at which it first occurs, and the same for its next. */
function identify(array $links): array
{
    $indexOf = fn($link) => ($index = array_search($link, $links, true)) === false ? -1 : $index;
    return array_merge(...array_map(fn($link) => [$indexOf($link), $indexOf($link->next)], $links));
}
