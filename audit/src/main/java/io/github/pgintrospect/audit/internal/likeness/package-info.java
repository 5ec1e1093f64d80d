/** Lets a report work access out once for all the objects that are granted alike. */
@NullMarked
package io.github.pgintrospect.audit.internal.likeness;

import org.jspecify.annotations.NullMarked;
