package io.github.pgintrospect.session;

/** Questions about this session and its server: search path, users, version and settings. */
public interface Session {}
