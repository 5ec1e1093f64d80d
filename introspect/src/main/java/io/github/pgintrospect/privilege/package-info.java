/** Who holds which privilege, and access control lists. */
@NullMarked
package io.github.pgintrospect.privilege;

import org.jspecify.annotations.NullMarked;
