package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import java.util.Collection;
import java.util.List;

/**
 * What a rule has to say about one object. The reason does not name it, so that alike ones merge.
 * It is left out if it has roles and the filter passes none of them.
 */
public record Problem(
    Severity severity, Collection<String> roles, String reason, List<String> path, Remedy remedy) {}
