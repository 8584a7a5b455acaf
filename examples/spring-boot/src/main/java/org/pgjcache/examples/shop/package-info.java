/** A shop on Spring Boot. It runs with no settings but those of {@code spring.datasource}. */
@NullMarked
package org.pgjcache.examples.shop;

import org.jspecify.annotations.NullMarked;
