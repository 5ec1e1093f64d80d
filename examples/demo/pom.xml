<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.github.pgintrospect</groupId>
    <artifactId>pgintrospect-examples</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>pgintrospect-demo</artifactId>
  <name>pgintrospect demo</name>
  <description>Typed answers and an audit of a small shop on an embedded server</description>

  <dependencies>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-driver</artifactId>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-audit</artifactId>
    </dependency>
    <dependency>
      <groupId>io.github.pgintrospect</groupId>
      <artifactId>pgintrospect-testkit</artifactId>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <id>demo</id>
      <build>
        <plugins>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <executions>
              <execution>
                <phase>package</phase>
                <goals>
                  <goal>java</goal>
                </goals>
                <configuration>
                  <mainClass>io.github.pgintrospect.demo.Demo</mainClass>
                  <arguments>
                    <argument>${project.build.directory}/audit-report.html</argument>
                  </arguments>
                  <!-- Idle pool threads ignore interrupts, and Maven would wait for them and warn. -->
                  <cleanupDaemonThreads>false</cleanupDaemonThreads>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
