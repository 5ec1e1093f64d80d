/** Who can become a role, and the script that frees it. Not exported. */
@NullMarked
package io.github.pgintrospect.audit.cluster.internal;

import org.jspecify.annotations.NullMarked;
