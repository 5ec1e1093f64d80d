<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- It has no parent, whose versions of JUnit, HikariCP and pgjdbc would reach whoever imports it. -->
  <groupId>io.github.pgintrospect</groupId>
  <artifactId>pgintrospect-bom</artifactId>
  <version>0.3.0</version>
  <packaging>pom</packaging>

  <name>pgintrospect BOM</name>
  <description>One version for all pgintrospect artifacts</description>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0</url>
    </license>
  </licenses>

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
        <artifactId>pgintrospect-driver</artifactId>
        <version>${project.version}</version>
        <classifier>all</classifier>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-audit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-junit</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>io.github.pgintrospect</groupId>
        <artifactId>pgintrospect-spring-boot-starter</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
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
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
