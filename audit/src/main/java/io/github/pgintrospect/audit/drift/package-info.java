/** What changed between two reports. */
@NullMarked
package io.github.pgintrospect.audit.drift;

import org.jspecify.annotations.NullMarked;
