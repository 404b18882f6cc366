import java.util.Date;
import java.util.Map;
import org.apache.commons.beanutils.BeanUtils;

public class Uses {
    public static void main(String[] args) throws Exception {
        Date date = new Date();
        BeanUtils.populate(date, Map.of("time", "0"));
        System.out.println(date);
    }
}
