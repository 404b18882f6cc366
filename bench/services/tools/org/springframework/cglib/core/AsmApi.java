package org.springframework.cglib.core;

/**
 * Debian 12 builds Spring 4.3 with a CGLIB that asks for ASM 7, and with ASM 6, so no `@Configuration` class can be loaded.
 * This class takes the place of the one that asks. It is used to run the service, and is not analysed.
 */
final class AsmApi {
    static int value() {
        return 6 << 16;
    }
}
