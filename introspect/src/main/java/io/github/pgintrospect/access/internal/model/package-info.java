/** Answers questions from a snapshot, with no input or output. */
@NullMarked
package io.github.pgintrospect.access.internal.model;

import org.jspecify.annotations.NullMarked;
