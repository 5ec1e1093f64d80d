package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.privilege.Privilege;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One of the server's privilege checks.
 *
 * @param role whose privileges it looks at
 * @param anyOf the privileges of which one will do, the narrowest first; none for ownership
 * @param columns null if only a grant on the whole object will do; else the columns on all of which
 *     a grant will do too, or none if one on any column will
 * @param purpose what for, such as {@code to connect}
 * @param certain false if the check is made only for some rows or plans
 */
public record Need(
    String role,
    List<Privilege> anyOf,
    ObjectId object,
    @Nullable List<String> columns,
    String purpose,
    boolean certain) {}
