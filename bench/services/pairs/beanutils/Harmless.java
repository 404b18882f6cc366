import org.apache.commons.beanutils.ConvertUtils;

public class Harmless {
    public static void main(String[] args) throws Exception {
        System.out.println(ConvertUtils.convert("12", Integer.class));
    }
}
