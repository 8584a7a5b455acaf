<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.pgjcache</groupId>
    <artifactId>pgjcache-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>pgjcache-hibernate</artifactId>
  <description>A Hibernate second-level cache on PostgreSQL, for Hibernate 6.6 and 7.</description>

  <properties>
    <module.name>org.pgjcache.hibernate</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.pgjcache</groupId>
      <artifactId>pgjcache</artifactId>
    </dependency>
    <dependency>
      <groupId>org.hibernate.orm</groupId>
      <artifactId>hibernate-core</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.pgjcache</groupId>
      <artifactId>pgjcache-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.hibernate.orm</groupId>
      <artifactId>hibernate-jcache</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
      <version>${jackson.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jboss.narayana.jta</groupId>
      <artifactId>narayana-jta</artifactId>
      <version>7.0.0.Final</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jboss</groupId>
      <artifactId>jboss-transaction-spi</artifactId>
      <version>8.0.0.Final</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <!-- The same classes again, on Hibernate 7. -->
          <execution>
            <id>hibernate-7</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <reportNameSuffix>hibernate-7</reportNameSuffix>
              <!-- What the faults test is the provider, which is the same under both. -->
              <excludedGroups>faults,${skipped.tags}</excludedGroups>
              <systemPropertyVariables>
                <expected.hibernate>${hibernate7.version}</expected.hibernate>
              </systemPropertyVariables>
              <classpathDependencyExcludes>
                <exclude>org.hibernate*:*</exclude>
                <exclude>jakarta.persistence:*</exclude>
                <exclude>org.antlr:*</exclude>
                <exclude>org.jboss.logging:*</exclude>
                <exclude>net.bytebuddy:*</exclude>
                <exclude>jakarta.activation:*</exclude>
                <exclude>jakarta.xml.bind:*</exclude>
                <exclude>org.glassfish.jaxb:*</exclude>
                <exclude>org.eclipse.angus:*</exclude>
                <exclude>com.sun.istack:*</exclude>
              </classpathDependencyExcludes>
              <additionalClasspathDependencies>
                <dependency>
                  <groupId>org.hibernate.orm</groupId>
                  <artifactId>hibernate-jcache</artifactId>
                  <version>${hibernate7.version}</version>
                </dependency>
              </additionalClasspathDependencies>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
