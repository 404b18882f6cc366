import java.security.*;
import java.security.cert.*;
import java.util.*;
import javax.crypto.*;
import javax.net.ssl.*;
import javax.security.auth.Subject;
import javax.security.auth.callback.*;
import javax.security.auth.login.*;

/** Security providers, which name their classes in strings. */
class Secrets {
    public static class Hash extends MessageDigestSpi {
        protected void engineUpdate(byte input) { Probe.ran(); }
        protected void engineUpdate(byte[] input, int start, int length) {}
        protected byte[] engineDigest() { return null; }
        protected void engineReset() {}
    }
    public static class Dice extends SecureRandomSpi {
        protected void engineSetSeed(byte[] seed) {}
        protected void engineNextBytes(byte[] bytes) { Probe.ran(); }
        protected byte[] engineGenerateSeed(int length) { return null; }
    }
    static class Own extends Provider {
        Own() {
            super("Own", 1.0, "");
            put("MessageDigest.X", "Secrets$Hash");
            put("SecureRandom.X", Dice.class.getName());
        }
    }
    public static class Login implements javax.security.auth.spi.LoginModule {
        public void initialize(Subject subject, CallbackHandler handler, Map<String, ?> state, Map<String, ?> options) {}
        public boolean login() { Probe.ran(); return true; }
        public boolean commit() { return true; }
        public boolean abort() { return true; }
        public boolean logout() { return true; }
    }

    public static void main(String[] args) throws Throwable {
        Security.addProvider(new Own());
        MessageDigest.getInstance("X").update((byte) 1);
        SecureRandom.getInstance("X").nextInt();
        Probe.saw(MessageDigest.getInstance("SHA-256").digest());
        Probe.saw(SSLContext.getDefault().createSSLEngine());
        Probe.saw(SSLSocketFactory.getDefault());
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init((KeyStore) null);
        Probe.saw(trust.getTrustManagers()[0]);
        SecretKey key = KeyGenerator.getInstance("AES").generateKey();
        Probe.saw(key);
        Cipher cipher = Cipher.getInstance("AES");
        cipher.init(Cipher.ENCRYPT_MODE, key);
        Probe.saw(cipher.doFinal(new byte[1]));
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(key);
        Probe.saw(mac.doFinal());
        KeyPair pair = KeyPairGenerator.getInstance("EC").generateKeyPair();
        Probe.saw(pair.getPublic());
        Signature signature = Signature.getInstance("SHA256withECDSA");
        signature.initSign(pair.getPrivate());
        Probe.saw(signature.sign());
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        Probe.saw(store.aliases());
        Probe.saw(CertificateFactory.getInstance("X.509").generateCertPath(new ArrayList<java.security.cert.Certificate>()));

        new LoginContext("own", null, null, new Configuration() {
            public AppConfigurationEntry[] getAppConfigurationEntry(String name) {
                AppConfigurationEntry.LoginModuleControlFlag flag = AppConfigurationEntry.LoginModuleControlFlag.REQUIRED;
                return new AppConfigurationEntry[] {new AppConfigurationEntry("Secrets$Login", flag, new HashMap<String, Object>())};
            }
        }).login();
    }
}
