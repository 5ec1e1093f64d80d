<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.github.pgintrospect</groupId>
  <artifactId>pgintrospect-parent</artifactId>
  <version>0.3.0</version>
  <packaging>pom</packaging>

  <name>pgintrospect parent</name>
  <description>Catalog introspection and privilege audits for the PostgreSQL JDBC driver</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

  <modules>
    <module>introspect</module>
    <module>driver</module>
    <module>audit</module>
    <module>spring-boot-starter</module>
    <module>junit</module>
    <module>bom</module>
    <module>examples</module>
    <module>testing</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <project.build.outputTimestamp>2026-12-21T00:00:00Z</project.build.outputTimestamp>
    <maven.compiler.release>17</maven.compiler.release>

    <!-- The embedded server of the tests and the demo. -->
    <postgres.version>18.3.0</postgres.version>
    <pgjdbc.version>42.7.15</pgjdbc.version>
    <!-- The pgjdbc that the tests run with. The code is always compiled against the one above. -->
    <pgjdbc.tested>${pgjdbc.version}</pgjdbc.tested>
    <junit.version>5.14.5</junit.version>

    <!-- How many JVMs run the tests. Each has a server of its own. -->
    <forks>2</forks>

    <!-- From a module's folder to this one. -->
    <root.directory>..</root.directory>
    <!-- When the command line's archive and the self-contained driver are built. -->
    <archive.phase>package</archive.phase>

    <formatter.version>1.28.0</formatter.version>
    <errorprone.options>-XepDisableWarningsInGeneratedCode -XepExcludedPaths:.*/generated-(test-)?sources/.*</errorprone.options>
    <javac.package>jdk.compiler/com.sun.tools.javac</javac.package>
    <!-- Tagged tests need a program that Maven cannot fetch, or run long. A profile turns each on. -->
    <excluded.browser>browser,</excluded.browser>
    <excluded.pgbouncer>pgbouncer,</excluded.pgbouncer>
    <excluded.clients>clients,</excluded.clients>
    <excludedGroups>guides,pg_dump,${excluded.browser}${excluded.pgbouncer}${excluded.clients}long</excludedGroups>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-driver</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-audit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-spring-boot-starter</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-junit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-testkit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>org.postgresql</groupId>
        <artifactId>postgresql</artifactId>
        <version>${pgjdbc.version}</version>
      </dependency>
      <dependency>
        <groupId>org.jspecify</groupId>
        <artifactId>jspecify</artifactId>
        <version>1.0.1</version>
      </dependency>
      <dependency>
        <groupId>com.zaxxer</groupId>
        <artifactId>HikariCP</artifactId>
        <version>7.1.0</version>
      </dependency>
      <dependency>
        <groupId>org.junit</groupId>
        <artifactId>junit-bom</artifactId>
        <version>${junit.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <version>3.27.7</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <directory>${root.directory}</directory>
        <includes>
          <include>LICENSE</include>
        </includes>
        <targetPath>META-INF</targetPath>
      </resource>
    </resources>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <version>3.16.0</version>
          <configuration>
            <useModulePath>false</useModulePath>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <version>3.6.1</version>
          <configuration>
            <useModulePath>false</useModulePath>
            <forkCount>${forks}</forkCount>
            <!-- Short-lived test JVMs finish sooner without the optimizing compiler. -->
            <argLine>-XX:TieredStopAtLevel=1 -XX:+UseSerialGC</argLine>
            <systemPropertyVariables>
              <postgres.version>${postgres.version}</postgres.version>
              <pgjdbc.tested>${pgjdbc.tested}</pgjdbc.tested>
              <junit.jupiter.execution.timeout.default>3m</junit.jupiter.execution.timeout.default>
            </systemPropertyVariables>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-failsafe-plugin</artifactId>
          <version>3.6.1</version>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.5.1</version>
          <configuration>
            <archive>
              <manifest>
                <addDefaultImplementationEntries>true</addDefaultImplementationEntries>
              </manifest>
            </archive>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <version>3.6.2</version>
          <configuration>
            <createDependencyReducedPom>false</createDependencyReducedPom>
            <filters>
              <filter>
                <artifact>*:*</artifact>
                <excludes>
                  <exclude>**/module-info.class</exclude>
                  <exclude>**/MANIFEST.MF</exclude>
                  <exclude>META-INF/maven/**</exclude>
                </excludes>
              </filter>
            </filters>
            <transformers>
              <transformer implementation="org.apache.maven.plugins.shade.resource.ManifestResourceTransformer">
                <mainClass>${shaded.main}</mainClass>
                <manifestEntries>
                  <Multi-Release>true</Multi-Release>
                  <Implementation-Version>${project.version}</Implementation-Version>
                </manifestEntries>
              </transformer>
              <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
              <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                <resource>META-INF/LICENSE</resource>
              </transformer>
              <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                <resource>META-INF/NOTICE</resource>
              </transformer>
            </transformers>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-deploy-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <groupId>org.codehaus.mojo</groupId>
          <artifactId>exec-maven-plugin</artifactId>
          <version>3.6.4</version>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
          <configuration>
            <java>
              <includes>
                <include>src/*/java/**/*.java</include>
              </includes>
              <googleJavaFormat>
                <version>${formatter.version}</version>
              </googleJavaFormat>
            </java>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>

  <profiles>
    <!-- Formatter, Error Prone, NullAway, and the sources and Javadoc jars. -Dquick leaves them out. -->
    <profile>
      <id>checks</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <fork>true</fork>
              <failOnWarning>true</failOnWarning>
              <compilerArgs>
                <arg>-Xlint:all,-processing,-module,-requires-automatic,-requires-transitive-automatic,-classfile,-path,-try</arg>
                <arg>-XDcompilePolicy=simple</arg>
                <!-- Or a short run would first generate a class for each shape of concatenation. -->
                <arg>-XDstringConcat=inline</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <arg>-J-XX:TieredStopAtLevel=1</arg>
                <arg>-J-XX:+UseSerialGC</arg>
                <arg>-J--add-exports=${javac.package}.api=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.file=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.main=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.model=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.parser=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.processing=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.tree=ALL-UNNAMED</arg>
                <arg>-J--add-exports=${javac.package}.util=ALL-UNNAMED</arg>
                <arg>-J--add-opens=${javac.package}.code=ALL-UNNAMED</arg>
                <arg>-J--add-opens=${javac.package}.comp=ALL-UNNAMED</arg>
              </compilerArgs>
              <annotationProcessorPaths>
                <path>
                  <groupId>com.google.errorprone</groupId>
                  <artifactId>error_prone_core</artifactId>
                  <version>2.42.0</version>
                </path>
                <path>
                  <groupId>com.uber.nullaway</groupId>
                  <artifactId>nullaway</artifactId>
                  <version>0.14.4</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
            <executions>
              <execution>
                <id>default-compile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xplugin:ErrorProne ${errorprone.options} -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=io.github.pgintrospect</arg>
                  </compilerArgs>
                </configuration>
              </execution>
              <execution>
                <id>default-testCompile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xplugin:ErrorProne ${errorprone.options} -Xep:NullAway:OFF -XepOpt:NullAway:OnlyNullMarked=true</arg>
                  </compilerArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>com.diffplug.spotless</groupId>
            <artifactId>spotless-maven-plugin</artifactId>
            <executions>
              <execution>
                <goals>
                  <goal>check</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-source-plugin</artifactId>
            <version>3.4.0</version>
            <executions>
              <execution>
                <phase>verify</phase>
                <goals>
                  <goal>jar-no-fork</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-resources-plugin</artifactId>
            <executions>
              <execution>
                <id>javadoc-license</id>
                <phase>post-integration-test</phase>
                <goals>
                  <goal>copy-resources</goal>
                </goals>
                <configuration>
                  <outputDirectory>${project.build.directory}/reports/apidocs/META-INF</outputDirectory>
                  <resources>
                    <resource>
                      <directory>${project.build.outputDirectory}/META-INF</directory>
                      <includes>
                        <include>LICENSE</include>
                      </includes>
                    </resource>
                  </resources>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-javadoc-plugin</artifactId>
            <version>3.12.0</version>
            <configuration>
              <doclint>all,-missing</doclint>
              <quiet>true</quiet>
              <detectOfflineLinks>false</detectOfflineLinks>
              <!-- A package that is exported to one other module would be listed as if it were for all. -->
              <excludePackageNames>*.internal:*.internal.*:*.cli:*.cli.*:*.driver.bean:*.driver.boot</excludePackageNames>
            </configuration>
            <executions>
              <execution>
                <phase>verify</phase>
                <goals>
                  <goal>jar</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>

    <!-- No one release of the formatter runs on both JDK 17 and JDK 25. -->
    <profile>
      <id>newer-jdk</id>
      <activation>
        <jdk>[25,)</jdk>
      </activation>
      <properties>
        <formatter.version>1.30.0</formatter.version>
      </properties>
    </profile>

    <!-- Adds the tests of the HTML report, which need Chromium. -->
    <profile>
      <id>browser</id>
      <properties>
        <excluded.browser/>
      </properties>
    </profile>

    <!-- Adds the tests that start PgBouncer, which must be installed. -->
    <profile>
      <id>pgbouncer</id>
      <properties>
        <excluded.pgbouncer/>
      </properties>
    </profile>

    <!-- Adds the tests that run PostgreSQL's own client programs, such as psql. -->
    <profile>
      <id>clients</id>
      <properties>
        <excluded.clients/>
      </properties>
    </profile>

    <!-- Runs only the tests that need a pg_dump as new as the server. -->
    <profile>
      <id>pg_dump</id>
      <properties>
        <groups>pg_dump</groups>
        <excludedGroups>long</excludedGroups>
      </properties>
    </profile>

    <!-- Runs only the tests that follow the manual's guides. They need psql, and mvn install first. -->
    <profile>
      <id>guides</id>
      <properties>
        <groups>guides</groups>
        <excludedGroups>long</excludedGroups>
      </properties>
    </profile>

    <!-- Runs the same classes with the oldest pgjdbc that is supported. -->
    <profile>
      <id>oldest-pgjdbc</id>
      <properties>
        <pgjdbc.tested>42.6.0</pgjdbc.tested>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <configuration>
              <classpathDependencyExcludes>org.postgresql:postgresql</classpathDependencyExcludes>
              <additionalClasspathDependencies>
                <dependency>
                  <groupId>org.postgresql</groupId>
                  <artifactId>postgresql</artifactId>
                  <version>${pgjdbc.tested}</version>
                </dependency>
              </additionalClasspathDependencies>
            </configuration>
          </plugin>
        </plugins>
      </build>
    </profile>

    <profile>
      <id>benchmarks</id>
      <properties>
        <maven.test.skip>true</maven.test.skip>
      </properties>
      <build>
        <defaultGoal>package</defaultGoal>
      </build>
    </profile>

    <profile>
      <id>demo</id>
      <properties>
        <archive.phase>none</archive.phase>
        <maven.test.skip>true</maven.test.skip>
      </properties>
      <build>
        <defaultGoal>package</defaultGoal>
        <!-- A first run should not wait for the formatter and Error Prone, or for their downloads. -->
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration combine.self="override">
              <useModulePath>false</useModulePath>
            </configuration>
            <executions>
              <execution>
                <id>default-compile</id>
                <configuration combine.self="override">
                  <useModulePath>false</useModulePath>
                </configuration>
              </execution>
              <execution>
                <id>default-testCompile</id>
                <phase>none</phase>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <groupId>com.diffplug.spotless</groupId>
            <artifactId>spotless-maven-plugin</artifactId>
            <executions>
              <execution>
                <phase>none</phase>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>default-test</id>
                <phase>none</phase>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>

    <!-- Only the long tests. -->
    <profile>
      <id>long</id>
      <properties>
        <groups>long</groups>
        <excludedGroups>browser,pgbouncer,clients</excludedGroups>
      </properties>
    </profile>
  </profiles>
</project>
