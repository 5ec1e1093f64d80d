package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;

/**
 * One privilege that a role needs.
 *
 * @param role the role
 * @param privilege its name in GRANT
 * @param object the object, or one column
 * @param heldByPublic whether every role had it, so that it takes no grant
 * @param certain false if the server checks it only for some rows or plans
 * @param cause what needed it first
 */
public record NeededGrant(
    String role,
    String privilege,
    ObjectId object,
    boolean heldByPublic,
    boolean certain,
    Observation.Cause cause) {}
