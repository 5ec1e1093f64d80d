/** Least privilege: the grants that an application needs, and those that it does not use. */
@NullMarked
package io.github.pgintrospect.audit.needs;

import org.jspecify.annotations.NullMarked;
