/** Who uses what, as far as a snapshot shows. */
@NullMarked
package io.github.pgintrospect.audit.internal.usage;

import org.jspecify.annotations.NullMarked;
