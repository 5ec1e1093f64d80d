package io.github.pgintrospect.transaction;

import java.time.Instant;

/**
 * What identifies the cluster: the row of {@code pg_control_system}.
 *
 * @param controlVersion the version of the control file's format
 * @param catalogVersion the version of the catalog's format
 * @param systemIdentifier the cluster's identifier, which its physical standbys share
 * @param lastModified when the control file was last written
 */
public record ControlSystem(
    int controlVersion, int catalogVersion, long systemIdentifier, Instant lastModified) {}
