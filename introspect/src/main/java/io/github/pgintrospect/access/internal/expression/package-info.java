/** Reads expressions as the server prints them, for the model and for the audit. */
@NullMarked
package io.github.pgintrospect.access.internal.expression;

import org.jspecify.annotations.NullMarked;
