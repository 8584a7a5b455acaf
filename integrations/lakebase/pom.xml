<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.pgjcache</groupId>
    <artifactId>pgjcache-parent</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>pgjcache-lakebase</artifactId>
  <description>Logs pgjcache in to Databricks Lakebase with short-lived tokens.</description>

  <properties>
    <module.name>org.pgjcache.lakebase</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.pgjcache</groupId>
      <artifactId>pgjcache</artifactId>
    </dependency>
    <dependency>
      <groupId>com.databricks</groupId>
      <artifactId>databricks-sdk-java</artifactId>
      <version>0.141.0</version>
    </dependency>
    <dependency>
      <groupId>org.pgjcache</groupId>
      <artifactId>pgjcache-testkit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
