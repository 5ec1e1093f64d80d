package io.github.pgintrospect.session;

import java.util.Optional;

/**
 * A shared library in a server process.
 *
 * @param name its name, if it declares one
 * @param version its version, if it declares one
 * @param fileName its file, without the directory
 */
public record LoadedModule(Optional<String> name, Optional<String> version, String fileName) {}
