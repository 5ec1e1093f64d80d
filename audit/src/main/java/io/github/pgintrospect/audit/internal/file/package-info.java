/** Reads files as people save them, and writes them whole or not at all. */
@NullMarked
package io.github.pgintrospect.audit.internal.file;

import org.jspecify.annotations.NullMarked;
