package io.github.pgintrospect.type;

import java.util.Optional;

/**
 * The error that some text would raise as input for a type.
 *
 * @param sqlState the error's code, such as 22003
 * @param message the server's message
 * @param detail the server's detail
 * @param hint the server's hint
 */
public record InputError(
    String sqlState, String message, Optional<String> detail, Optional<String> hint) {}
