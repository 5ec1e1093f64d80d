/** Functions and procedures. */
@NullMarked
package io.github.pgintrospect.routine;

import org.jspecify.annotations.NullMarked;
