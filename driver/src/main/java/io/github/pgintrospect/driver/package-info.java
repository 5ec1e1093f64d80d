/**
 * The ways to get a wrapped connection: by URL, around a data source, or from a JavaBean.
 *
 * <table>
 *   <caption>Properties</caption>
 *   <tr><th>Name</th><th>Default</th><th>Meaning</th></tr>
 *   <tr><td>{@code introspect.maxStalenessMillis}</td><td>5000</td>
 *       <td>How long a change that the driver cannot see may stay hidden; 0 turns the cache off
 *   <tr><td>{@code introspect.maxEntries}</td><td>10000</td>
 *       <td>The most answers kept for one server
 *   <tr><td>{@code introspect.cacheMetadata}</td><td>false</td>
 *       <td>Whether the catalog calls of {@link java.sql.DatabaseMetaData} are cached too
 *   <tr><td>{@code introspect.explainErrors}</td><td>false</td>
 *       <td>Whether a "permission denied" carries an {@link io.github.pgintrospect.driver.ExplainedError}
 *   <tr><td>{@code introspect.record}</td><td>the system property of that name</td>
 *       <td>The file to which the privileges that statements need are appended
 * </table>
 */
@NullMarked
package io.github.pgintrospect.driver;

import org.jspecify.annotations.NullMarked;
