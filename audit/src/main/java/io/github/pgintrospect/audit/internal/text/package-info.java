/** Text that is safe and pleasant to show, whatever the names in it. */
@NullMarked
package io.github.pgintrospect.audit.internal.text;

import org.jspecify.annotations.NullMarked;
